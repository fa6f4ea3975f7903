/** Checking, repairing and rewriting partitions. Every change counts from the moment that one small file is replaced. */
@NullMarked
package io.logreel.storage.internal.maintenance;

import org.jspecify.annotations.NullMarked;
