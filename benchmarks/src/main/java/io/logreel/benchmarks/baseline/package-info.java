/** Connectors that do as little as Connect allows. A worker loads them as a plugin, without the rest of this module. */
@NullMarked
package io.logreel.benchmarks.baseline;

import org.jspecify.annotations.NullMarked;
