/** A changeset in memory: Kafka's record batch format and its codecs. Knows nothing of files. */
@NullMarked
package io.logreel.storage.internal.changeset;

import org.jspecify.annotations.NullMarked;
