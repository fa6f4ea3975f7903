/** Numbers over JMX. Connect offers plugins metrics of its own only from 4.1 on. */
@NullMarked
package io.logreel.connect.metrics;

import org.jspecify.annotations.NullMarked;
