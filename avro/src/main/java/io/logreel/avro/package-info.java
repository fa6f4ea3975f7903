/** Avro bytes and schemas, with no registry running. Knows nothing of Connect. */
@NullMarked
package io.logreel.avro;

import org.jspecify.annotations.NullMarked;
