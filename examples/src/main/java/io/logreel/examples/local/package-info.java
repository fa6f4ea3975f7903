/** A real broker and real Connect workers as child processes on loopback, for the demo, the tests and the benchmarks. */
@NullMarked
package io.logreel.examples.local;

import org.jspecify.annotations.NullMarked;
