package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import org.apache.kafka.common.message.ProduceRequestData;
import org.apache.kafka.common.protocol.ByteBufferAccessor;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.requests.RequestHeader;

/**
 * What one Produce request carries.
 *
 * @param partitions each as its topic's name or id, whichever the request has, and its number
 * @param keys of all its records, as text
 */
public record ProducedBatches(Set<String> partitions, Set<String> keys) {
    static ProducedBatches parse(ByteBuffer request) {
        short version = RequestHeader.parse(request).apiVersion();
        Set<String> partitions = new HashSet<>();
        Set<String> keys = new HashSet<>();
        for (ProduceRequestData.TopicProduceData topic :
                new ProduceRequestData(new ByteBufferAccessor(request), version).topicData()) {
            for (ProduceRequestData.PartitionProduceData partition : topic.partitionData()) {
                partitions.add((topic.name().isEmpty() ? topic.topicId() : topic.name()) + "-" + partition.index());
                for (Record record : ((MemoryRecords) partition.records()).records()) {
                    if (record.hasKey()) {
                        keys.add(UTF_8.decode(record.key()).toString());
                    }
                }
            }
        }
        return new ProducedBatches(partitions, keys);
    }
}
