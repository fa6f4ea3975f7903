/** The sink connector: Connect's adapter to the {@code backup} package. */
@NullMarked
package io.logreel.connect.sink;

import org.jspecify.annotations.NullMarked;
