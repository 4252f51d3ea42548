flamebrush_module(physics FLOOR 3 USES core chemistry graph flamelet)
file(GLOB catalogue CONFIGURE_DEPENDS catalogue/*.yaml)
flamebrush_embed(flamebrush_physics catalogue_files ${catalogue})
