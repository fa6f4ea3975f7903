/** Taking checkpoints, with their snapshots of settings, groups and ACLs, and finding them again. */
@NullMarked
package io.logreel.core.checkpoint;

import org.jspecify.annotations.NullMarked;
