/** Reading what users type, and the rules that both connectors put on their configuration. */
@NullMarked
package io.logreel.connect.config;

import org.jspecify.annotations.NullMarked;
