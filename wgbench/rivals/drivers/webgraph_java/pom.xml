<?xml version="1.0" encoding="UTF-8"?>
<!-- Maven only fetches the libraries. wgbench compiles Driver.java against them with javac. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wgbench</groupId>
  <artifactId>webgraph-driver</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>it.unimi.dsi</groupId>
      <artifactId>webgraph</artifactId>
      <version>3.6.12</version>
      <!-- Logging would slow the start, and would be counted in the build. -->
      <exclusions>
        <exclusion>
          <groupId>ch.qos.logback</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>2.0.3</version>
    </dependency>
  </dependencies>
</project>
