package io.logreel.examples.local;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** Finds loopback ports for child processes. */
public final class Ports {
    public static final String HOST = "127.0.0.1";

    private static final Set<Integer> GIVEN_OUT = ConcurrentHashMap.newKeySet();

    private Ports() {}

    /** Below the range that the OS uses for outgoing connections, which could take it before the child binds it. */
    public static int free() throws IOException {
        for (int attempt = 0; attempt < 1000; attempt++) {
            int port = ThreadLocalRandom.current().nextInt(15_000, 32_000);
            try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                if (GIVEN_OUT.add(port)) {
                    return port;
                }
            } catch (BindException taken) {
                // Another will do.
            }
        }
        throw new IOException("Found no free port on " + HOST);
    }
}
