package io.logreel.it;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules that {@code docs/architecture.md} states. */
class ArchitectureTest {
    private static final JavaClasses CODE = PublicNamesTest.CODE;

    @ParameterizedTest
    @CsvSource({
        "storage, ''",
        "avro, storage",
        "core, storage",
        "wire, storage|core",
        "remote, storage",
        "connect, storage|core|avro|remote",
        "cli, storage|core|avro|remote|wire"
    })
    void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
        noClasses()
                .that()
                .resideInAPackage("io.logreel." + module + "..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("io\\.logreel\\.(?!(" + module + "|" + allowed + ")\\.).*")
                .check(CODE);
    }

    @ParameterizedTest
    @CsvSource({
        "storage, org.apache.kafka..",
        "avro, org.apache.kafka..",
        "remote, org.apache.kafka..",
        "core, org.apache.kafka.connect..",
        "wire, org.apache.kafka.connect..",
        "cli, org.apache.kafka.connect.."
    })
    void aModuleKnowsNothingOf(String module, String library) {
        noClasses()
                .that()
                .resideInAPackage("io.logreel." + module + "..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(CODE);
    }

    @Test
    void onlyStorageUsesItsInternals() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.logreel.storage..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.logreel.storage.internal..")
                .check(CODE);
    }

    /** The plugin runs on the worker's own Kafka jars, in which anything else may differ. */
    @Test
    void onlyWireUsesKafkasInternals() {
        noClasses()
                .that()
                .resideOutsideOfPackages("io.logreel.wire..", "io.logreel.examples..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        "org\\.apache\\.kafka\\.(.*\\.internals?|common\\.(utils|requests|message|protocol|network|compress))\\..*")
                .check(CODE);
    }

    @Test
    void nothingOpensAnotherLibrarysPrivateState() {
        noClasses()
                .that()
                .doNotHaveSimpleName("MappedFile")
                .should()
                .callMethodWhere(com.tngtech.archunit.base.DescribedPredicate.describe(
                        "opens private members",
                        call -> Set.of("setAccessible", "privateLookupIn").contains(call.getName())))
                .check(CODE);
    }

    @Test
    void noPackagesDependOnEachOtherInACircle() {
        SlicesRuleDefinition.slices()
                .matching("io.logreel.(**)")
                .should()
                .beFreeOfCycles()
                .check(CODE);
    }

    @Test
    void aTypeIsPublicOnlyIfAnotherPackageUsesItOrUsersNameIt() {
        assertThat(CODE.stream()
                        .filter(type ->
                                type.isTopLevelClass() && type.getModifiers().contains(JavaModifier.PUBLIC))
                        .filter(
                                type -> !type.getName()
                                        .matches(
                                                "io\\.logreel\\.(storage\\.(model\\.)?\\w+|examples\\..*|cli\\.Logreel|connect\\..*(Connector|Task|Converter))"))
                        .filter(type -> CODE.stream()
                                .filter(part -> part.getName().equals(type.getName())
                                        || part.getName().startsWith(type.getName() + "$"))
                                .noneMatch(ArchitectureTest::isUsedElsewhere))
                        .map(JavaClass::getName))
                .isEmpty();
    }

    private static boolean isUsedElsewhere(JavaClass type) {
        return type.getDirectDependenciesToSelf().stream()
                .anyMatch(use -> !use.getOriginClass().getPackageName().equals(type.getPackageName()));
    }
}
