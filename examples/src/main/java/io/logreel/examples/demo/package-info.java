/** What {@code examples/demo} runs. */
@NullMarked
package io.logreel.examples.demo;

import org.jspecify.annotations.NullMarked;
