"""
The same change of key in hand-written SQL. It doesn't check the data first.
"""

FOREIGN_KEY = "FOREIGN KEY (author_tenant, author_id) REFERENCES app_user (tenant, id)"
DEFERRED = "DEFERRABLE INITIALLY DEFERRED"
INDEX = "CREATE INDEX post_author ON app_post (author_tenant, author_id)"
OLD_FOREIGN_KEY = "app_post_author_id_87e1d289_fk_app_user_id"

STATEMENTS = {
    "mysql": [
        f"ALTER TABLE app_post DROP FOREIGN KEY {OLD_FOREIGN_KEY}",
        "ALTER TABLE app_post ADD COLUMN author_tenant integer",
        "UPDATE app_post p JOIN app_user u ON u.id = p.author_id "
        "SET p.author_tenant = u.tenant",
        "ALTER TABLE app_user DROP PRIMARY KEY, ADD PRIMARY KEY (tenant, id), "
        "ADD KEY (id)",
        f"ALTER TABLE app_post DROP KEY {OLD_FOREIGN_KEY}, "
        "MODIFY author_tenant integer NOT NULL, "
        f"ADD KEY (author_tenant, author_id), ADD {FOREIGN_KEY}",
    ],
    "postgresql": [
        f"ALTER TABLE app_post DROP CONSTRAINT {OLD_FOREIGN_KEY}, "
        "ADD COLUMN author_tenant integer",
        "DROP INDEX app_post_author_id_87e1d289",
        "UPDATE app_post SET author_tenant = u.tenant FROM app_user u "
        "WHERE u.id = author_id",
        "ALTER TABLE app_user DROP CONSTRAINT app_user_pkey, "
        "ADD PRIMARY KEY (tenant, id)",
        "ALTER TABLE app_post ALTER author_tenant SET NOT NULL, "
        f"ADD {FOREIGN_KEY} {DEFERRED}",
        INDEX,
    ],
    "sqlite": [
        "CREATE TABLE new_user (id integer NOT NULL, tenant integer NOT NULL, "
        "PRIMARY KEY (tenant, id))",
        "INSERT INTO new_user SELECT id, tenant FROM app_user",
        "CREATE TABLE new_post (id integer NOT NULL PRIMARY KEY AUTOINCREMENT, "
        "author_tenant integer NOT NULL, author_id bigint NOT NULL, "
        f"title varchar(40) NOT NULL, {FOREIGN_KEY} {DEFERRED})",
        "INSERT INTO new_post SELECT p.id, u.tenant, u.id, title FROM app_post p "
        "LEFT JOIN app_user u ON u.id = p.author_id",
        "DROP TABLE app_post",
        "DROP TABLE app_user",
        "ALTER TABLE new_user RENAME TO app_user",
        "ALTER TABLE new_post RENAME TO app_post",
        "CREATE INDEX user_id ON app_user (id)",
        INDEX,
    ],
}

# On PostgreSQL without downtime. Each item is a transaction, and FILL runs for
# each batch of ids.
FILL = (
    "UPDATE app_post p SET author_tenant = u.tenant FROM app_user u "
    "WHERE u.id = p.author_id AND p.id > %s AND p.id <= %s"
)
BEFORE_FILL = [
    "CREATE FUNCTION fill_tenant() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
    "SELECT tenant INTO NEW.author_tenant FROM app_user WHERE id = NEW.author_id; "
    "RETURN NEW; END $$",
    "ALTER TABLE app_post ADD COLUMN author_tenant integer; "
    "CREATE TRIGGER fill_tenant BEFORE INSERT OR UPDATE OF author_id ON app_post "
    "FOR EACH ROW EXECUTE FUNCTION fill_tenant()",
]
AFTER_FILL = [
    "CREATE UNIQUE INDEX CONCURRENTLY user_key ON app_user (tenant, id)",
    "CREATE UNIQUE INDEX CONCURRENTLY user_id ON app_user (id)",
    INDEX.replace("INDEX", "INDEX CONCURRENTLY"),
    "ALTER TABLE app_post ADD CONSTRAINT filled CHECK (author_tenant IS NOT NULL) "
    f"NOT VALID, ADD CONSTRAINT author {FOREIGN_KEY} {DEFERRED} NOT VALID",
    "ALTER TABLE app_post VALIDATE CONSTRAINT filled, VALIDATE CONSTRAINT author",
    "ALTER TABLE app_post ALTER author_tenant SET NOT NULL; "
    f"ALTER TABLE app_post DROP CONSTRAINT filled, DROP CONSTRAINT {OLD_FOREIGN_KEY}; "
    "ALTER TABLE app_user DROP CONSTRAINT app_user_pkey, "
    "ADD PRIMARY KEY USING INDEX user_key",
]
# Once the old code has stopped.
FINISH = [
    "DROP FUNCTION fill_tenant CASCADE",
    "DROP INDEX CONCURRENTLY app_post_author_id_87e1d289",
    "DROP INDEX CONCURRENTLY user_id",
]
