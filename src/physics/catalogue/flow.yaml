strain: {about: Strain-rate tensor, unit: 1/s, formula: sym(grad(u))}
vorticity: {about: Vorticity, unit: 1/s, formula: curl(u)}
