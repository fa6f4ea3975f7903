package io.logreel.benchmarks.baseline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.examples.local.Clients;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartitionInfo;

/**
 * Only sends an archive's batches, from mapped files to plain sockets, with {@code acks=all}. It names no producer, and
 * checks nothing but the error codes. Each partition keeps to one connection, and so stays in order. Arguments: servers,
 * topic, archive, and connections to each broker.
 */
public final class BatchShipper {
    private static final int IN_FLIGHT = 5;
    private static final short PRODUCE = 0;

    /** The first that allows zstd. It has no tagged fields. */
    private static final short VERSION = 7;

    private static final short NULL_STRING = -1;
    private static final short ALL_REPLICAS = -1;
    private static final int TIMEOUT_MS = 30_000;

    private record Route(Node leader, int connection) {}

    private record Log(int partition, Deque<ByteBuffer> segments) {}

    private BatchShipper() {}

    public static void main(String[] args) throws IOException {
        Map<Route, List<Log>> routes = new HashMap<>();
        Map<Node, Integer> led = new HashMap<>();
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", args[0]))) {
            for (TopicPartitionInfo info : Clients.get(requireNonNull(admin.describeTopics(List.of(args[1]))
                            .topicNameValues()
                            .get(args[1])))
                    .partitions()) {
                int connection = led.merge(info.leader(), 1, Integer::sum) % Integer.parseInt(args[3]);
                routes.computeIfAbsent(new Route(info.leader(), connection), any -> new ArrayList<>())
                        .add(map(Path.of(args[2]), info.partition()));
            }
        }
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Future<Route>> shipping = new ArrayList<>();
        routes.forEach((route, logs) -> shipping.add(threads.submit(() -> {
            ship(route.leader(), args[1].getBytes(UTF_8), logs);
            return route;
        })));
        threads.shutdown();
        for (Future<Route> route : shipping) {
            Clients.get(route);
        }
    }

    private static Log map(Path archive, int partition) throws IOException {
        Deque<ByteBuffer> segments = new ArrayDeque<>();
        try (Stream<Path> files = Files.list(archive.resolve("topics/events/partition-" + partition))) {
            for (Path file : files.filter(any -> any.toString().endsWith(".log"))
                    .sorted()
                    .toList()) {
                try (FileChannel channel = FileChannel.open(file)) {
                    segments.add(channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size()));
                }
            }
        }
        return new Log(partition, segments);
    }

    private static void ship(Node leader, byte[] topic, List<Log> logs) throws IOException {
        try (SocketChannel socket = SocketChannel.open(new InetSocketAddress(leader.host(), leader.port()))) {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
            DataInputStream answers =
                    new DataInputStream(new BufferedInputStream(socket.socket().getInputStream()));
            int unanswered = 0;
            while (dropFinished(logs) || unanswered > 0) {
                if (logs.isEmpty() || unanswered == IN_FLIGHT) {
                    check(ByteBuffer.wrap(answers.readNBytes(answers.readInt())), topic);
                    unanswered--;
                } else {
                    ByteBuffer[] request = nextRequest(topic, logs);
                    while (request[request.length - 1].hasRemaining()) {
                        socket.write(request);
                    }
                    unanswered++;
                }
            }
        }
    }

    /** Returns whether any is left. */
    private static boolean dropFinished(List<Log> logs) {
        logs.forEach(log -> log.segments().removeIf(segment -> !segment.hasRemaining()));
        logs.removeIf(log -> log.segments().isEmpty());
        return !logs.isEmpty();
    }

    /** With the next batch of each log. */
    private static ByteBuffer[] nextRequest(byte[] topic, List<Log> logs) {
        ByteBuffer head = ByteBuffer.allocate(64 + topic.length).putInt(0);
        // The correlation id, the client id and the transactional id are not needed.
        head.putShort(PRODUCE).putShort(VERSION).putInt(0).putShort(NULL_STRING);
        head.putShort(NULL_STRING).putShort(ALL_REPLICAS).putInt(TIMEOUT_MS);
        head.putInt(1).putShort((short) topic.length).put(topic).putInt(logs.size());
        List<ByteBuffer> parts = new ArrayList<>(List.of(head.flip()));
        for (Log log : logs) {
            ByteBuffer segment = log.segments().getFirst();
            int start = segment.position();
            int size = Long.BYTES + Integer.BYTES + segment.getInt(start + Long.BYTES);
            // The base offset must be 0. It is outside the CRC, so nothing else has to change.
            parts.add(ByteBuffer.allocate(16)
                    .putInt(log.partition())
                    .putInt(size)
                    .putLong(0)
                    .flip());
            parts.add(segment.slice(start + Long.BYTES, size - Long.BYTES));
            segment.position(start + size);
        }
        head.putInt(0, parts.stream().mapToInt(ByteBuffer::remaining).sum() - Integer.BYTES);
        return parts.toArray(ByteBuffer[]::new);
    }

    private static void check(ByteBuffer answer, byte[] topic) throws IOException {
        // After the correlation id, the number of topics, and the topic's name.
        answer.position(2 * Integer.BYTES + Short.BYTES + topic.length);
        for (int left = answer.getInt(); left > 0; left--) {
            int partition = answer.getInt();
            short error = answer.getShort();
            if (error != 0) {
                throw new IOException("The broker answered with error " + error + " for partition " + partition);
            }
            answer.position(answer.position() + 3 * Long.BYTES);
        }
    }
}
