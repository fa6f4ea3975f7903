/** The source connector: Connect's adapter to the {@code replay} package. */
@NullMarked
package io.logreel.connect.source;

import org.jspecify.annotations.NullMarked;
