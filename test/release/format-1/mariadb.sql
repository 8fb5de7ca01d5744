
/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;
DROP TABLE IF EXISTS `comments`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `comments` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `body` longtext NOT NULL,
  `postId` bigint(20) NOT NULL,
  `authorId` bigint(20) NOT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `comments_postId_15331316` (`postId`),
  KEY `comments_authorId_40f4fb8e` (`authorId`),
  CONSTRAINT `comments_ibfk_1` FOREIGN KEY (`postId`) REFERENCES `posts` (`id`) ON DELETE CASCADE,
  CONSTRAINT `comments_ibfk_2` FOREIGN KEY (`authorId`) REFERENCES `haxite_users` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `comments` WRITE;
/*!40000 ALTER TABLE `comments` DISABLE KEYS */;
INSERT INTO `comments` VALUES
(1,'Bien vu',1,2,'2026-12-20 05:40:45.891','2026-12-20 05:40:45.891');
/*!40000 ALTER TABLE `comments` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `files`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `files` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `name` varchar(80) NOT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `files_name_0a1df970` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `files` WRITE;
/*!40000 ALTER TABLE `files` DISABLE KEYS */;
INSERT INTO `files` VALUES
(1,'readme','1970-01-01 00:00:00.000','1970-01-01 00:00:00.000'),
(2,'audited','2026-12-20 05:40:45.793','2026-12-20 05:40:45.793');
/*!40000 ALTER TABLE `files` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `haxite_audit`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `haxite_audit` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `time` datetime(3) NOT NULL,
  `userId` bigint(20) NOT NULL,
  `login` varchar(64) NOT NULL,
  `kind` varchar(8) NOT NULL,
  `means` longtext NOT NULL,
  `tableName` varchar(191) NOT NULL,
  `rowId` varchar(191) NOT NULL,
  `label` longtext NOT NULL,
  `changes` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`changes`)),
  PRIMARY KEY (`id`),
  KEY `haxite_audit_tableName_rowId_id_bc01676b` (`tableName`,`rowId`,`id`),
  KEY `haxite_audit_userId_id_d8057bc3` (`userId`,`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `haxite_audit` WRITE;
/*!40000 ALTER TABLE `haxite_audit` DISABLE KEYS */;
INSERT INTO `haxite_audit` VALUES
(1,'2026-12-20 05:40:45.798',1,'admin','created','','files','2','audited','[{\"name\":\"name\",\"from\":null,\"to\":\"audited\"}]');
/*!40000 ALTER TABLE `haxite_audit` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `haxite_counters`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `haxite_counters` (
  `name` varchar(64) NOT NULL,
  `count` bigint(20) NOT NULL,
  `expires` bigint(20) NOT NULL,
  PRIMARY KEY (`name`),
  KEY `haxite_counters_expires_5022973c` (`expires`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `haxite_counters` WRITE;
/*!40000 ALTER TABLE `haxite_counters` DISABLE KEYS */;
INSERT INTO `haxite_counters` VALUES
('1564f2bbee55ec1dbf4330f3b8186b462734125052d87649693c0f07632bda92',1,1797745305883),
('1d6ce07e9ec005c9c4a7edd224f7b4ec30b50438a422f93a34b1458bf3d7d30c',10,1797746145907),
('4311c51351f76d5921161bad1681f345f045750191e43ed656452af55f9f6986',0,1797746145631),
('4616c9689f9afa2488f7bed2add2a1e37a7899e865ad0335e198bd3d0a2613ac',10,1797746145909),
('9971a6682d61f54d508b0ee938dbc8befdb05b6dcd01d1b5f2af0851731414dd',1,1797745845828),
('traffic:5992484',9,1797752746338);
/*!40000 ALTER TABLE `haxite_counters` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `haxite_migrations`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `haxite_migrations` (
  `source` varchar(20) NOT NULL,
  `name` varchar(255) NOT NULL,
  `position` bigint(20) NOT NULL,
  `steps` bigint(20) DEFAULT NULL,
  `applied` datetime(3) NOT NULL,
  PRIMARY KEY (`source`,`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `haxite_migrations` WRITE;
/*!40000 ALTER TABLE `haxite_migrations` DISABLE KEYS */;
INSERT INTO `haxite_migrations` VALUES
('haxite','0001-users',1,NULL,'2026-12-20 05:40:44.784'),
('haxite','0002-sessions',2,NULL,'2026-12-20 05:40:44.879'),
('haxite','0003-audit',3,NULL,'2026-12-20 05:40:44.932'),
('site','20261220010715-blog',4,NULL,'2026-12-20 05:40:45.048'),
('site','20261220053958-stored',5,NULL,'2026-12-20 05:40:45.231'),
('site','20261220054001-reshape',6,NULL,'2026-12-20 05:40:45.489'),
('site','20261220054100-first-file',7,NULL,'2026-12-20 05:40:45.512');
/*!40000 ALTER TABLE `haxite_migrations` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `haxite_sessions`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `haxite_sessions` (
  `id` varchar(64) NOT NULL,
  `kind` varchar(8) NOT NULL,
  `userId` bigint(20) DEFAULT NULL,
  `login` varchar(191) NOT NULL,
  `stamp` varchar(64) NOT NULL,
  `ip` varchar(45) NOT NULL,
  `created` bigint(20) NOT NULL,
  `lastSeen` bigint(20) NOT NULL,
  `version` bigint(20) NOT NULL,
  `data` longtext NOT NULL,
  `history` longtext NOT NULL,
  PRIMARY KEY (`id`),
  KEY `haxite_sessions_userId_63ac97fa` (`userId`),
  KEY `haxite_sessions_lastSeen_id_9202fc72` (`lastSeen`,`id`),
  KEY `haxite_sessions_login_id_e453b3f4` (`login`,`id`),
  KEY `haxite_sessions_kind_created_762ac1e0` (`kind`,`created`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `haxite_sessions` WRITE;
/*!40000 ALTER TABLE `haxite_sessions` DISABLE KEYS */;
INSERT INTO `haxite_sessions` VALUES
('1c3d4d68c6e6386b88cfe16d4a00192fcc4870b3b7e5ba8998bba9b0c6984dd6','member',2,'ada','NcySVM3t7oT57gcEv3/BGg$0','192.0.2.2',1797745245868,1797745245897,3,'{\"flash\":\"Thank you for your comment.\"}','[1797745245871,\"POST\",\"/register\",{\"login\":\"Ada\",\"pass\":\"***\"}]\n[1797745245875,\"GET\",\"/\",{}]\n[1797745245897,\"POST\",\"/blog/1\",{\"id\":\"1\",\"body\":\"Bien vu\"}]'),
('5de1c41e2ae5ef3e32c6442dbea0892bd8643f06ec6ace3c29903ef63b1f9d62','guest',NULL,'','','192.0.2.3',1797745245898,1797745245905,1,'{\"lang\":\"fr\",\"returnTo\":{\"uri\":\"/account\",\"until\":1797747045903}}','[1797745245901,\"GET\",\"/setLang?lang=fr\",{\"lang\":\"fr\"}]\n[1797745245905,\"GET\",\"/account\",{}]'),
('b2cb024bf8c2bd44b0aa0aef3140c8161417bad929d49e733179e4c4fb0f7be2','member',1,'admin','D2UeHhegIVR6rbUYxbMfgA$0','192.0.2.1',1797745245681,1797745245827,4,'{\"flash\":\"“audited” was created.\"}','[1797745245692,\"POST\",\"/login\",{\"login\":\"admin\",\"pass\":\"***\"}]\n[1797745245747,\"POST\",\"/blog/new\",{\"title\":\"Marées <hautes>\",\"body\":\"Deux fois.\",\"tags\":\"mer, lune\"}]\n[1797745245779,\"GET\",\"/blog/1\",{\"id\":\"1\"}]\n[1797745245827,\"POST\",\"/db/files/new\",{\"_table\":\"files\"}]');
/*!40000 ALTER TABLE `haxite_sessions` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `haxite_users`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `haxite_users` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `login` varchar(64) NOT NULL,
  `level` bigint(20) NOT NULL DEFAULT 1,
  `disabled` tinyint(1) NOT NULL DEFAULT 0,
  `loginKey` varchar(191) NOT NULL DEFAULT '',
  `passwordHash` varchar(255) NOT NULL DEFAULT '',
  `revocations` bigint(20) NOT NULL DEFAULT 0,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  `email` varchar(200) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `haxite_users_loginKey_e38f5b53` (`loginKey`),
  KEY `haxite_users_level_e7be4ba4` (`level`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `haxite_users` WRITE;
/*!40000 ALTER TABLE `haxite_users` DISABLE KEYS */;
INSERT INTO `haxite_users` VALUES
(1,'admin',10,0,'admin','$argon2id$v=19$m=19456,t=2,p=1$D2UeHhegIVR6rbUYxbMfgA$m44X73s1EDUKr87NG1sgRjJImtqp4Uq6ryEcZ2igTWI',0,'2026-12-20 05:40:45.606','2026-12-20 05:40:45.606',NULL),
(2,'Ada',1,0,'ada','$argon2id$v=19$m=19456,t=2,p=1$NcySVM3t7oT57gcEv3/BGg$v1Tj5nH01CT9UZJqEEfdieqtfFe3/Sb5UzdDmteWbnQ',0,'2026-12-20 05:40:45.862','2026-12-20 05:40:46.328','ada@example.org');
/*!40000 ALTER TABLE `haxite_users` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `jobs`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `jobs` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `title` varchar(80) NOT NULL,
  `ownerId` bigint(20) NOT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `jobs_title_ownerId_1eba3ce7` (`title`,`ownerId`),
  KEY `tasks_ownerId_9fe9b48f` (`ownerId`),
  KEY `jobs_title_59c5b0af` (`title`),
  CONSTRAINT `jobs_ibfk_1` FOREIGN KEY (`ownerId`) REFERENCES `haxite_users` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `jobs` WRITE;
/*!40000 ALTER TABLE `jobs` DISABLE KEYS */;
INSERT INTO `jobs` VALUES
(1,'Sweep',2,'2026-12-20 05:40:46.330','2026-12-20 05:40:46.330');
/*!40000 ALTER TABLE `jobs` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `posts`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `posts` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `title` varchar(255) NOT NULL,
  `body` longtext NOT NULL,
  `authorId` bigint(20) NOT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `posts_authorId_9df8ee82` (`authorId`),
  KEY `posts_created_e058d437` (`created`),
  CONSTRAINT `posts_ibfk_1` FOREIGN KEY (`authorId`) REFERENCES `haxite_users` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `posts` WRITE;
/*!40000 ALTER TABLE `posts` DISABLE KEYS */;
INSERT INTO `posts` VALUES
(1,'Marées <hautes>','Deux fois.',1,'2026-12-20 05:40:45.702','2026-12-20 05:40:45.702');
/*!40000 ALTER TABLE `posts` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `posts_tags`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `posts_tags` (
  `postId` bigint(20) NOT NULL,
  `tagId` bigint(20) NOT NULL,
  PRIMARY KEY (`postId`,`tagId`),
  KEY `posts_tags_tagId_7655375a` (`tagId`),
  CONSTRAINT `posts_tags_ibfk_1` FOREIGN KEY (`postId`) REFERENCES `posts` (`id`) ON DELETE CASCADE,
  CONSTRAINT `posts_tags_ibfk_2` FOREIGN KEY (`tagId`) REFERENCES `tags` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `posts_tags` WRITE;
/*!40000 ALTER TABLE `posts_tags` DISABLE KEYS */;
INSERT INTO `posts_tags` VALUES
(1,1),
(1,2);
/*!40000 ALTER TABLE `posts_tags` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `samples`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `samples` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `short` varchar(20) NOT NULL,
  `long` longtext NOT NULL,
  `whole` bigint(20) NOT NULL DEFAULT 7,
  `huge` bigint(20) NOT NULL,
  `real` double NOT NULL,
  `money` decimal(30,4) NOT NULL,
  `flag` tinyint(1) NOT NULL,
  `day` date NOT NULL,
  `instant` datetime(3) NOT NULL,
  `mood` varchar(255) NOT NULL,
  `data` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`data`)),
  `blob` longblob NOT NULL,
  `token` varchar(36) NOT NULL,
  `absent` longtext DEFAULT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `samples` WRITE;
/*!40000 ALTER TABLE `samples` DISABLE KEYS */;
INSERT INTO `samples` VALUES
(1,'Zoé 🦊','two\r\nlines, \'quoted\' and \\escaped',-9007199254740991,9223372036854775807,0.30000000000000004,12345678901234567890.1234,1,'2024-02-29','2001-02-03 04:05:06.789','sad','{\"list\":[1,\"é\",null,{\"deep\":false}]}',0x00275CFF,'0b7e4b1c-5d0a-4f3e-9c1d-2a6f8e7b9c01',NULL,'2026-12-20 05:40:46.332','2026-12-20 05:40:46.332');
/*!40000 ALTER TABLE `samples` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `tags`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `tags` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `name` varchar(40) NOT NULL,
  `created` datetime(3) NOT NULL,
  `modified` datetime(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `tags_name_c9fb647d` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `tags` WRITE;
/*!40000 ALTER TABLE `tags` DISABLE KEYS */;
INSERT INTO `tags` VALUES
(1,'mer','2026-12-20 05:40:45.705','2026-12-20 05:40:45.705'),
(2,'lune','2026-12-20 05:40:45.710','2026-12-20 05:40:45.710');
/*!40000 ALTER TABLE `tags` ENABLE KEYS */;
UNLOCK TABLES;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;
/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;
