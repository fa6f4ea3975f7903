/** The {@code backup} command. */
@NullMarked
package io.logreel.cli.commands.backup;

import org.jspecify.annotations.NullMarked;
