/** Connect's data as Avro and back, with no registry. In this package a bare {@code Schema} is Avro's. */
@NullMarked
package io.logreel.connect.avro;

import org.jspecify.annotations.NullMarked;
