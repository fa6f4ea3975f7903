/** What {@code benchmarks/run} runs. Each figure is a ratio to a baseline that ran beside it. */
@NullMarked
package io.logreel.benchmarks;

import org.jspecify.annotations.NullMarked;
