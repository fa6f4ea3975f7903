package io.logreel.storage.model;

import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Who may do what in a cluster. A part is empty if it has never been readable.
 *
 * @param scramUsers by name, their mechanisms. Kafka gives nobody their secrets.
 */
public record ClusterAccess(
        String clusterId,
        Optional<Set<Acl>> acls,
        Optional<Set<Quota>> quotas,
        Optional<Map<String, String>> scramUsers) {
    /** Each value as Kafka's Admin API names it. */
    public record Acl(
            String resourceType,
            String patternType,
            String name,
            String principal,
            String host,
            String operation,
            String permission) {}

    /**
     * One limit of one entity.
     *
     * @param entity by type, such as {@code user}, a name, or empty for that type's default
     */
    public record Quota(Map<String, Optional<String>> entity, String key, double value) {}
}
