/** What the other packages share: the clocks, and values as users type them. */
@NullMarked
package io.logreel.core;

import org.jspecify.annotations.NullMarked;
