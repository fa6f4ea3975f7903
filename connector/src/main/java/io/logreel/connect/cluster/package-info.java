/** Every call to a Kafka cluster that is not about moving records. */
@NullMarked
package io.logreel.connect.cluster;

import org.jspecify.annotations.NullMarked;
