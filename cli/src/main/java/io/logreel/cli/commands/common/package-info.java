/** What several commands share: base classes and options. */
@NullMarked
package io.logreel.cli.commands.common;

import org.jspecify.annotations.NullMarked;
