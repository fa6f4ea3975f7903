<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.logreel</groupId>
    <artifactId>logreel</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>logreel-integration-tests</artifactId>
  <description>The built packages on real brokers and workers.</description>

  <properties>
    <logreel.broker>local</logreel.broker>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-examples</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-connector</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
      <exclusions>
        <!-- The tests log through the version that Kafka's clients use. -->
        <exclusion>
          <groupId>org.slf4j</groupId>
          <artifactId>slf4j-api</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>connect-api</artifactId>
      <version>${kafka.runtime.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-kafka</artifactId>
      <version>2.0.5</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>connect-json</artifactId>
      <version>${kafka.runtime.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <!-- Tests mostly wait for other processes. Each fork has clusters of its own. -->
          <forkCount>2</forkCount>
          <!-- This order ends with short classes, so that neither fork is left idle. -->
          <runOrder>reversealphabetical</runOrder>
          <argLine>-XX:TieredStopAtLevel=1 -XX:+UseSerialGC</argLine>
          <environmentVariables>
            <AWS_EC2_METADATA_DISABLED>true</AWS_EC2_METADATA_DISABLED>
            <LOGREEL_OPTS>-XX:TieredStopAtLevel=1</LOGREEL_OPTS>
            <LOGREEL_CACHE>${project.build.directory}/class-data</LOGREEL_CACHE>
          </environmentVariables>
          <systemPropertyVariables>
            <logreel.fork>fork-${surefire.forkNumber}</logreel.fork>
            <logreel.home>${maven.multiModuleProjectDirectory}</logreel.home>
            <logreel.broker>${logreel.broker}</logreel.broker>
            <org.slf4j.simpleLogger.defaultLogLevel>error</org.slf4j.simpleLogger.defaultLogLevel>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>docker</id>
      <properties>
        <logreel.broker>container</logreel.broker>
      </properties>
    </profile>
  </profiles>
</project>
