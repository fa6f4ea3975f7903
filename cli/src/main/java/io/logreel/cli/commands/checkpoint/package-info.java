/** The {@code checkpoint} command, and the list that {@code ls --checkpoints} prints. */
@NullMarked
package io.logreel.cli.commands.checkpoint;

import org.jspecify.annotations.NullMarked;
