/** The options that several commands share. */
@NullMarked
package io.logreel.cli.options;

import org.jspecify.annotations.NullMarked;
