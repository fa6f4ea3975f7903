package io.logreel.core.cluster;

import io.logreel.core.Parse;
import io.logreel.storage.model.ClusterAccess;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.UserScramCredentialsDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.apache.kafka.common.quota.ClientQuotaFilter;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.jspecify.annotations.Nullable;

/** A cluster's ACLs, client quotas and SCRAM users. */
public final class AccessRules {
    private static final int AT_ONCE = 5000;

    private final Cluster cluster;
    private final Admin admin;

    AccessRules(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** A part is empty if this user may not read it, or the cluster does not have it. */
    public ClusterAccess read() throws ClusterException {
        KafkaFuture<Collection<AclBinding>> acls =
                admin.describeAcls(AclBindingFilter.ANY).values();
        KafkaFuture<Map<ClientQuotaEntity, Map<String, Double>>> quotas =
                admin.describeClientQuotas(ClientQuotaFilter.all()).entities();
        KafkaFuture<Map<String, UserScramCredentialsDescription>> users =
                admin.describeUserScramCredentials().all();
        return new ClusterAccess(
                cluster.id(),
                ifReadable("list the ACLs", acls)
                        .map(found ->
                                found.stream().map(AccessRules::toArchived).collect(Collectors.toSet())),
                ifReadable("list the quotas", quotas)
                        .map(found -> found.entrySet().stream()
                                .flatMap(entity -> toArchived(entity.getKey(), entity.getValue()))
                                .collect(Collectors.toSet())),
                ifReadable("list the SCRAM users", users)
                        .map(found -> found.values().stream()
                                .collect(Collectors.toMap(
                                        UserScramCredentialsDescription::name,
                                        user -> user.credentialInfos().stream()
                                                .map(info -> info.mechanism().mechanismName())
                                                .sorted()
                                                .collect(Collectors.joining(","))))));
    }

    /** In this order, and in few requests, each of which is authorized as a whole. */
    public void create(List<ClusterAccess.Acl> acls) throws ClusterException {
        for (List<ClusterAccess.Acl> batch : Batches.of(acls, AT_ONCE)) {
            cluster.await(
                    "create the ACLs",
                    admin.createAcls(batch.stream()
                                    .map(acl -> new AclBinding(
                                            new ResourcePattern(
                                                    ResourceType.fromString(acl.resourceType()),
                                                    acl.name(),
                                                    PatternType.fromString(acl.patternType())),
                                            new AccessControlEntry(
                                                    acl.principal(),
                                                    acl.host(),
                                                    AclOperation.fromString(acl.operation()),
                                                    AclPermissionType.fromString(acl.permission()))))
                                    .toList())
                            .all());
        }
    }

    public void set(List<ClusterAccess.Quota> quotas) throws ClusterException {
        for (List<ClusterAccess.Quota> batch : Batches.of(quotas, AT_ONCE)) {
            cluster.await(
                    "set the quotas",
                    admin.alterClientQuotas(
                                    batch.stream()
                                            .collect(Collectors.groupingBy(ClusterAccess.Quota::entity))
                                            .entrySet()
                                            .stream()
                                            .map(entity -> {
                                                Map<String, @Nullable String> names = new HashMap<>();
                                                entity.getKey()
                                                        .forEach((type, name) -> names.put(type, name.orElse(null)));
                                                return new ClientQuotaAlteration(
                                                        new ClientQuotaEntity(names),
                                                        entity.getValue().stream()
                                                                .map(quota -> new ClientQuotaAlteration.Op(
                                                                        quota.key(), quota.value()))
                                                                .toList());
                                            })
                                            .toList())
                            .all());
        }
    }

    /** This client's principal, where its properties tell. Kafka has no call for that. */
    public Optional<String> ownPrincipal() {
        if (cluster.property("security.protocol")
                .map(Parse::word)
                .orElse("plaintext")
                .equals("plaintext")) {
            return Optional.of("User:ANONYMOUS");
        }
        return cluster.property("sasl.jaas.config")
                .flatMap(jaas -> Pattern.compile("\\busername\\s*=\\s*[\"']?([^\"'\\s;]+)")
                        .matcher(jaas)
                        .results()
                        .findFirst())
                .map(name -> "User:" + name.group(1));
    }

    private <T> Optional<T> ifReadable(String action, KafkaFuture<T> result) throws ClusterException {
        try {
            return Optional.of(cluster.await(action, result));
        } catch (ClusterException e) {
            if (e.isRetriable()) {
                throw e;
            }
            return Optional.empty();
        }
    }

    private static ClusterAccess.Acl toArchived(AclBinding acl) {
        return new ClusterAccess.Acl(
                acl.pattern().resourceType().name(),
                acl.pattern().patternType().name(),
                acl.pattern().name(),
                acl.entry().principal(),
                acl.entry().host(),
                acl.entry().operation().name(),
                acl.entry().permissionType().name());
    }

    private static Stream<ClusterAccess.Quota> toArchived(ClientQuotaEntity entity, Map<String, Double> limits) {
        Map<String, Optional<String>> names = new TreeMap<>();
        entity.entries().forEach((type, name) -> names.put(type, Optional.ofNullable(name)));
        return limits.entrySet().stream()
                .map(limit -> new ClusterAccess.Quota(names, limit.getKey(), limit.getValue()));
    }
}
