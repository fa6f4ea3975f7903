/** The calls to a Kafka cluster, through its public client API. */
@NullMarked
package io.logreel.core.cluster;

import org.jspecify.annotations.NullMarked;
