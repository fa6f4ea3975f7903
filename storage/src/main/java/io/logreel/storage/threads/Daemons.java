package io.logreel.storage.threads;

import java.util.concurrent.ThreadFactory;

/** Makes threads that do not keep the JVM running. */
public final class Daemons {
    private Daemons() {}

    public static ThreadFactory named(String name) {
        return job -> {
            Thread thread = new Thread(job, name);
            thread.setDaemon(true);
            return thread;
        };
    }
}
