<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.logreel</groupId>
    <artifactId>logreel</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>logreel-benchmarks</artifactId>
  <description>Logreel beside the best that it could be, measured in one run.</description>

  <dependencies>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-examples</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.logreel</groupId>
      <artifactId>logreel-connector</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>connect-api</artifactId>
      <version>${kafka.runtime.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-clean-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
