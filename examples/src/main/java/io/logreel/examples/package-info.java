/** How to use the storage module as a library. */
@NullMarked
package io.logreel.examples;

import org.jspecify.annotations.NullMarked;
