<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.logreel</groupId>
    <artifactId>logreel</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>logreel-connector</artifactId>
  <description>The Kafka Connect plugin.</description>

  <dependencies>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-avro</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-remote</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>connect-api</artifactId>
      <version>${kafka.api.version}</version>
      <scope>provided</scope>
      <exclusions>
        <!-- The same classes as at.yawk.lz4, under its old name. -->
        <exclusion>
          <groupId>org.lz4</groupId>
          <artifactId>lz4-java</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
      <version>${slf4j.version}</version>
      <scope>provided</scope>
    </dependency>

    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <version>${slf4j.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-clean-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-assembly-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
            <configuration>
              <finalName>logreel-logreel-${project.version}</finalName>
              <appendAssemblyId>false</appendAssemblyId>
              <attach>false</attach>
              <descriptors>
                <descriptor>src/main/assembly/plugin.xml</descriptor>
              </descriptors>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
