package io.logreel.core;

import java.util.Objects;

/** Which release of Logreel this is. */
public final class Release {
    private Release() {}

    public static String version() {
        return Objects.requireNonNullElse(Release.class.getPackage().getImplementationVersion(), "unknown");
    }
}
