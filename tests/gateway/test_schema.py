"""What is committed agrees with what runs."""

from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from graphql import (
    build_schema,
    get_named_type,
    is_non_null_type,
    is_specified_scalar_type,
)

from core.areas import load_areas
from datasources.migrations import BUILT_IN, config, engine
from datasources.migrations.models import comparison
from gateway.policy.startup import schema_text

COMMITTED = Path(__file__).parents[2] / "schema.graphql"


@pytest.fixture(scope="module")
def schema():
    return build_schema(COMMITTED.read_text(encoding="utf-8"))


def test_the_committed_schema_is_not_stale():
    stale = COMMITTED.read_text(encoding="utf-8") != schema_text()
    assert not stale, "run: moim schema print > schema.graphql"


def test_everything_has_a_description(schema):
    def undescribed(path, element):
        if not (element.description or "").strip():
            yield path
        for children in ("fields", "args", "values"):
            for name, child in getattr(element, children, {}).items():
                yield from undescribed(f"{path}.{name}", child)

    ours = [kind for kind in schema.type_map.values() if not is_specified_scalar_type(kind)]
    ours = [one for one in ours if not one.name.startswith("__")]
    assert [path for one in ours for path in undescribed(one.name, one)] == []


def test_every_root_field_and_entity_shows_its_policy(schema):
    guarded = {kind.name: kind for kind in schema.get_possible_types(schema.get_type("Node"))}
    for root in (schema.query_type, schema.mutation_type, schema.subscription_type):
        guarded |= {f"{root.name}.{name}": field for name, field in root.fields.items()}
    for name, element in guarded.items():
        directives = [one.name.value for one in element.ast_node.directives]
        assert directives.count("public") + directives.count("requires") == 1, name


def test_mutations_take_one_input_and_return_user_errors(schema):
    for name, field in schema.mutation_type.fields.items():
        arguments = {key: str(argument.type) for key, argument in field.args.items()}
        assert arguments in ({}, {"input": f"{name[0].upper()}{name[1:]}Input!"}), name
        payload = dict(get_named_type(field.type).fields)
        assert str(payload.pop("userErrors").type) == "[UserError!]!"
        # They are null when there is a user error.
        assert not any(is_non_null_type(one.type) for one in payload.values()), name


async def test_the_models_equal_the_migrated_database(servers):
    def differences(connection):
        options = comparison(load_areas(), BUILT_IN) | {"compare_server_default": True}
        return compare_metadata(
            MigrationContext.configure(connection, opts=options), options["target_metadata"]
        )

    async with engine(servers.database_url).connect() as connection:
        assert await connection.run_sync(differences) == []


def test_migrations_run_in_the_order_of_their_file_names():
    scripts = ScriptDirectory.from_config(config(None)).walk_revisions()
    assert [script.revision for script in scripts][::-1] == BUILT_IN.revisions()
