package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialDeletion;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.apache.kafka.common.quota.ClientQuotaFilter;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The built command, which has only the jars of its package, on a cluster with logins and ACLs. */
class LoginsIT extends Scenario {
    private SecureBroker secure;

    @BeforeEach
    void fill() throws IOException {
        secure = Shared.second();
        kafka = secure.kafka();
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"oauth", "scram", "mutual-tls"})
    void aLoginWorksAndAWrongSecretIsNotShown(String kind) throws IOException {
        secure.createScramUser("by-scram");
        logreel("backup", "--topic", topic, "--command-config", file(secure.loginBy(kind, SecureBroker.PASSWORD)))
                .expect(0);
        assertSame(read(partition(0).topic()), messages(0, 10, 1));

        assertThat(logreel("backup", "--topic", topic, "--command-config", file(secure.loginBy(kind, "wr0ng-secret")))
                        .expect(1))
                .startsWith("Cannot ")
                .doesNotContain("wr0ng-secret");
    }

    @Test
    void aClassThatIsNotFoundNamesTheWayToAddIt() throws IOException {
        Map<String, String> login = new HashMap<>(secure.login("admin", SecureBroker.PASSWORD));
        login.put(
                "sasl.jaas.config",
                login.get("sasl.jaas.config")
                        .replace(
                                "org.apache.kafka.common.security.plain.PlainLoginModule", ExtraLogin.class.getName()));
        ProcessBuilder backup = commandLine("backup", "--topic", topic, "--command-config", file(login));
        assertThat(Run.of(backup).expect(1))
                .contains("ExtraLogin", "LOGREEL_CLASSPATH")
                .doesNotContain(SecureBroker.PASSWORD);

        backup.environment()
                .put(
                        "LOGREEL_CLASSPATH",
                        Jvm.addClass(scratch.resolve("my jars"), ExtraLogin.class)
                                .toString());
        assertThat(Run.of(backup).expect(0)).contains("Archived 10 new records");
    }

    @Test
    void aclsAndQuotasComeBackOnRequestLastAndWithoutLockingTheRestoreOut() throws IOException {
        AclBinding allow =
                SecureBroker.acl("billing", ResourceType.TOPIC, topic, AclOperation.READ, AclPermissionType.ALLOW);
        AclBinding lockout =
                SecureBroker.acl("admin", ResourceType.TOPIC, topic, AclOperation.ALL, AclPermissionType.DENY);
        ClientQuotaEntity user = new ClientQuotaEntity(Map.of(ClientQuotaEntity.USER, topic));
        secure.create(List.of(allow, lockout));
        secure.createScramUser(topic);
        setQuota(user, 5e6);
        inProcess(secure.servers(), "backup", "--topic", topic).expect(0);
        Clients.get(kafka.admin()
                .deleteAcls(List.of(allow.toFilter(), lockout.toFilter()))
                .all());
        Clients.get(kafka.admin()
                .alterUserScramCredentials(
                        List.of(new UserScramCredentialDeletion(topic, ScramMechanism.SCRAM_SHA_256)))
                .all());
        setQuota(user, null);
        kafka.deleteTopic(topic);
        Path login = secure.loginFile(scratch, "admin", SecureBroker.PASSWORD);

        assertThat(inProcess("", "restore", "--command-config", login, "--acls", "--quotas", "--dry-run")
                        .expect(0))
                .containsSubsequence(
                        "ACLs to create",
                        "ALLOW User:billing READ on TOPIC '" + topic,
                        "held back",
                        "DENY User:admin",
                        "producer_byte_rate=5000000 for user '" + topic,
                        "SCRAM users",
                        "'" + topic + "' with SCRAM-SHA-256");
        assertThat(inProcess("", "restore", "--command-config", login, "--to-offset", 5)
                        .expect(0))
                .contains("--acls would restore");
        assertThat(aclsOfTopic()).isEmpty();

        assertThat(inProcess("", "restore", "--command-config", login, "--acls", "--quotas")
                        .expect(0))
                .containsSubsequence("Created 1 ACL, and set 1 quota", "Restored 5 records");
        await().untilAsserted(() -> assertThat(aclsOfTopic()).containsExactly(allow));
        await().until(() -> Objects.equals(quotaOf(user), 5e6));
        assertThat(inProcess(Shared.servers(), "restore", "--acls").expect(1)).contains("needs an authorizer");
        assertThat(Shared.kafka().exists(topic)).isFalse();
    }

    private List<AclBinding> aclsOfTopic() throws IOException {
        return Clients.get(kafka.admin().describeAcls(AclBindingFilter.ANY).values()).stream()
                .filter(acl -> acl.pattern().name().equals(topic))
                .toList();
    }

    private void setQuota(ClientQuotaEntity entity, Double value) throws IOException {
        Clients.get(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        entity, List.of(new ClientQuotaAlteration.Op("producer_byte_rate", value)))))
                .all());
        await().until(() -> Objects.equals(quotaOf(entity), value));
    }

    private Double quotaOf(ClientQuotaEntity entity) throws IOException {
        return Clients.get(kafka.admin()
                        .describeClientQuotas(ClientQuotaFilter.all())
                        .entities())
                .getOrDefault(entity, Map.of())
                .get("producer_byte_rate");
    }

    private Path file(Map<String, String> properties) throws IOException {
        return Files.write(
                scratch.resolve("client.properties"),
                properties.entrySet().stream().map(String::valueOf).toList());
    }
}
