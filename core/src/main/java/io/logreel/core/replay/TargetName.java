package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.model.TopicMetadata;

/** A template for the topic to replay into, in which {@code {topic}} stands for the archived name. */
public record TargetName(String template) {
    private static final String PLACEHOLDER = "{topic}";

    public TargetName {
        template = Parse.trim(template).replaceAll("(?i)\\{\\s*topic\\s*}", PLACEHOLDER);
        try {
            TopicMetadata.checkName(template.replace(PLACEHOLDER, "x"));
        } catch (IllegalArgumentException e) {
            throw Parse.expected("a topic name, which may contain {topic}, such as restored.{topic}", template);
        }
    }

    public String of(String topic) {
        return TopicMetadata.checkName(template.replace(PLACEHOLDER, topic));
    }
}
