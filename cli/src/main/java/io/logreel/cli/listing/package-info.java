/** The ways in which {@code ls} shows an archive. */
@NullMarked
package io.logreel.cli.listing;

import org.jspecify.annotations.NullMarked;
