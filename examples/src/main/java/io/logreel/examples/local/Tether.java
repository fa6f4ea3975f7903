package io.logreel.examples.local;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** Runs a main class, and halts when standard input closes. So a child ends even if its parent is killed outright. */
public final class Tether {
    private Tether() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        Thread watcher = new Thread(
                () -> {
                    try {
                        System.in.transferTo(OutputStream.nullOutputStream());
                    } catch (IOException broken) {
                        // The parent has gone all the same.
                    }
                    Runtime.getRuntime().halt(1);
                },
                "tether");
        watcher.setDaemon(true);
        watcher.start();
        Class.forName(args[0]).getMethod("main", String[].class).invoke(null, (Object)
                Arrays.copyOfRange(args, 1, args.length));
    }
}
