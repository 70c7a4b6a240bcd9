-- Lets the compose file's user read the binlog.
GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* TO 'app'@'%';
