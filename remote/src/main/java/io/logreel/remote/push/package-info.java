/** Makes the next version of a remote. Start at {@link io.logreel.remote.push.Pusher}. */
@NullMarked
package io.logreel.remote.push;

import org.jspecify.annotations.NullMarked;
