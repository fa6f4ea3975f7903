/** Reads the partition folders that a Kafka broker writes. */
@NullMarked
package io.logreel.storage.internal.broker;

import org.jspecify.annotations.NullMarked;
