/** Records as text: printing them, and reading them back. */
@NullMarked
package io.logreel.cli.records;

import org.jspecify.annotations.NullMarked;
