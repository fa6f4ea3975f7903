/** The commands for remotes: {@code push}, {@code pull}, {@code prune} and {@code keygen}. */
@NullMarked
package io.logreel.cli.commands.remote;

import org.jspecify.annotations.NullMarked;
