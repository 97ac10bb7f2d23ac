import { definePlugin } from 'millwright/sdk';
import { Assert } from './assert.ts';
import { LogRenderable } from './log_renderable.ts';
import { SetProperties } from './set_properties.ts';
import { SetPropertiesFromEnv } from './set_properties_from_env.ts';
import { SetProperty } from './set_property.ts';
import { SetPropertyFromCommand } from './set_property_from_command.ts';

export {
  Assert,
  LogRenderable,
  SetProperties,
  SetPropertiesFromEnv,
  SetProperty,
  SetPropertyFromCommand,
};

export default definePlugin({
  components: [
    SetProperty,
    SetProperties,
    SetPropertyFromCommand,
    SetPropertiesFromEnv,
    Assert,
    LogRenderable,
  ],
});
