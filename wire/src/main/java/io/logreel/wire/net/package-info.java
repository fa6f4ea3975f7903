/** Requests to brokers, through the network classes of Kafka's own client. */
@NullMarked
package io.logreel.wire.net;

import org.jspecify.annotations.NullMarked;
