schema: ../../schema.graphql
documents: src/**/*.graphql
generates:
  src/generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      useTypeImports: true
      enumsAsTypes: true
      nonOptionalTypename: true
      skipTypeNameForRoot: true
      strictScalars: true
      scalars:
        Date: string
        DateTime: string
  src/generated/possible-types.json:
    plugins: [fragment-matcher]
