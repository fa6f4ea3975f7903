/** The commands that verify or repair an archive, or remove records from it. */
@NullMarked
package io.logreel.cli.commands.maintenance;

import org.jspecify.annotations.NullMarked;
