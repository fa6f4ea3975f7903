package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** Runs a main class, and halts when standard input closes. So a child ends even if its parent is killed outright. Each
 * line of that input names a file to write Logreel's JMX beans to, which saves opening a port for them. */
public final class ParentWatchdog {
    private ParentWatchdog() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        Thread watcher = new Thread(
                () -> {
                    try {
                        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
                        for (String file = requests.readLine(); file != null; file = requests.readLine()) {
                            writeMetrics(Path.of(file));
                        }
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

    /** In the form that the Prometheus exporter matches its rules against. */
    private static void writeMetrics(Path file) throws IOException {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        StringBuilder lines = new StringBuilder();
        try {
            for (ObjectName name : server.queryNames(new ObjectName("io.logreel:*"), null)) {
                for (MBeanAttributeInfo attribute : server.getMBeanInfo(name).getAttributes()) {
                    lines.append("%s<%s><>%s: %s%n"
                            .formatted(
                                    name.getDomain(),
                                    name.getKeyPropertyListString().replace(",", ", "),
                                    attribute.getName(),
                                    server.getAttribute(name, attribute.getName())));
                }
            }
        } catch (JMException e) {
            lines.append(e);
        }
        Files.move(Files.writeString(file.resolveSibling("metrics.tmp"), lines), file);
    }
}
