/** Avro for the command: records as natural JSON, and container files. */
@NullMarked
package io.logreel.cli.avro;

import org.jspecify.annotations.NullMarked;
