/** What the sink, the source and the converter share: settings, their validation, and metrics. */
@NullMarked
package io.logreel.connect.common;

import org.jspecify.annotations.NullMarked;
