/** What the user sees: streams, tables, progress, and numbers in words. */
@NullMarked
package io.logreel.cli.terminal;

import org.jspecify.annotations.NullMarked;
