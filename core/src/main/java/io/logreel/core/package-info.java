/** Values as users type them, for connector settings and command options alike. */
@NullMarked
package io.logreel.core;

import org.jspecify.annotations.NullMarked;
