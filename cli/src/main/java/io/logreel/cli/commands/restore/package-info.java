/** The commands that bring records and offsets back to a cluster, or compare it with the archive. */
@NullMarked
package io.logreel.cli.commands.restore;

import org.jspecify.annotations.NullMarked;
