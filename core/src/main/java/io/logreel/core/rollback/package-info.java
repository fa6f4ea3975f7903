/**
 * Puts a live compacted topic's keys back as they were at a time. {@link io.logreel.core.rollback.Rollback} has the steps,
 * and {@code KeyRules} decides for each key.
 */
@NullMarked
package io.logreel.core.rollback;

import org.jspecify.annotations.NullMarked;
