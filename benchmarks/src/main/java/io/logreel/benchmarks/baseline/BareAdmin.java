package io.logreel.benchmarks.baseline;

import io.logreel.examples.local.Clients;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;

/** The Admin calls alone, for so many topics of two partitions with a group each. Arguments: servers, create or list, topics, and for create the number of clients that commit. */
public final class BareAdmin {
    private BareAdmin() {}

    public static void main(String[] args) throws IOException {
        List<String> names = IntStream.range(0, Integer.parseInt(args[2]))
                .mapToObj(number -> "topic-" + number)
                .toList();
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", args[0]))) {
            if (args[1].equals("create")) {
                create(admin, names);
                commit(admin, args[0], Integer.parseInt(args[3]), names);
            } else {
                list(admin, names);
            }
        }
    }

    private static void create(Admin admin, List<String> names) throws IOException {
        Clients.get(admin.createTopics(names.stream()
                        .map(name -> new NewTopic(name, 2, (short) 1))
                        .toList())
                .all());
    }

    /** A client has one request in flight to a broker, and a group takes two. So over a slow network, several are needed. */
    private static void commit(Admin first, String servers, int clients, List<String> names) throws IOException {
        List<Admin> admins = new ArrayList<>(List.of(first));
        try {
            while (admins.size() < clients) {
                admins.add(Admin.create(Map.of("bootstrap.servers", servers)));
            }
            List<KafkaFuture<Void>> commits = IntStream.range(0, names.size())
                    .mapToObj(number -> commit(admins.get(number % clients), names.get(number)))
                    .toList();
            for (KafkaFuture<Void> commit : commits) {
                Clients.get(commit);
            }
        } finally {
            admins.stream().skip(1).forEach(Admin::close);
        }
    }

    private static KafkaFuture<Void> commit(Admin admin, String name) {
        return admin.alterConsumerGroupOffsets(
                        name,
                        Map.of(
                                new TopicPartition(name, 0),
                                new OffsetAndMetadata(1),
                                new TopicPartition(name, 1),
                                new OffsetAndMetadata(1)))
                .all();
    }

    private static void list(Admin admin, List<String> names) throws IOException {
        Clients.get(admin.listOffsets(Clients.get(admin.describeTopics(names).allTopicNames()).values().stream()
                        .flatMap(topic -> topic.partitions().stream()
                                .map(partition -> new TopicPartition(topic.name(), partition.partition())))
                        .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest())))
                .all());
        Clients.get(
                admin.listConsumerGroupOffsets(Clients.get(admin.listGroups().all()).stream()
                                .collect(Collectors.toMap(
                                        GroupListing::groupId, group -> new ListConsumerGroupOffsetsSpec())))
                        .all());
    }
}
