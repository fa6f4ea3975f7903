package io.logreel.it;

import org.apache.kafka.common.security.plain.PlainLoginModule;

/** Stands for a vendor's login module, which is not in the package. */
public final class ExtraLogin extends PlainLoginModule {}
